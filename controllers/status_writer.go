package controllers

import (
	"context"

	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/apimachinery/pkg/runtime/serializer"
	"k8s.io/client-go/rest"
	ctrl "sigs.k8s.io/controller-runtime"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/controller-runtime/pkg/client/apiutil"

	"github.com/spotcheck-dev/spotcheck/api/v1alpha1"
)

// statusWriter is a cheaper Status().Update: the API server replies with metadata alone,
// so neither side encodes or decodes a status that the writer already has.
type statusWriter struct {
	rest   rest.Interface
	scheme *runtime.Scheme
	mapper meta.RESTMapper
}

func newStatusWriter(mgr ctrl.Manager) (statusWriter, error) {
	const unstructured, noProtobuf = false, true
	group, err := apiutil.RESTClientForGVK(v1alpha1.GroupVersion.WithKind(""), noProtobuf, unstructured,
		mgr.GetConfig(), serializer.NewCodecFactory(mgr.GetScheme()), mgr.GetHTTPClient())
	return statusWriter{group, mgr.GetScheme(), mgr.GetRESTMapper()}, err
}

const metadataOnly = runtime.ContentTypeProtobuf + ";as=PartialObjectMetadata;g=meta.k8s.io;v=v1," + runtime.ContentTypeJSON

// update stores an object's status, and gives the object its new resource version.
func (w statusWriter) update(ctx context.Context, object client.Object) error {
	kind, err := apiutil.GVKForObject(object, w.scheme)
	if err != nil {
		return err
	}
	mapping, err := w.mapper.RESTMapping(kind.GroupKind(), kind.Version)
	if err != nil {
		return err
	}
	var stored metav1.PartialObjectMetadata
	err = w.rest.Put().Namespace(object.GetNamespace()).Resource(mapping.Resource.Resource).Name(object.GetName()).SubResource("status").
		SetHeader("Accept", metadataOnly).Body(object).Do(ctx).Into(&stored)
	if err == nil {
		object.SetResourceVersion(stored.ResourceVersion)
	}
	return err
}
